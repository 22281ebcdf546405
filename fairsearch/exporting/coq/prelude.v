(* For the proof alone: more of Coq's library, and a notation. *)
From Coq Require Bool Lia Lqa Qround Permutation Sorted FinFun FMapPositive MSetPositive.
Definition vector := list Z.
Definition entry (u : vector) (k : nat) := nth k u 0%Z.
Infix "@" := entry (at level 20).
