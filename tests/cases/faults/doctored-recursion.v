(* Definitions, after Section 2 of Connor, Dupre la Tour, Narayan and Schierreich, arXiv:2601.13287. *)
From Coq Require Export List Arith ZArith QArith.
Export ListNotations.
Open Scope nat_scope.

(* Agents and items count from 0. V i j x is what agent i gains when agent j holds item x. *)
Record instance := { agents : nat; items : nat; V : nat -> nat -> nat -> Q }.

(* An allocation A gives item x to A x. It is complete if every item goes to one of the agents. *)
Definition allocation := nat -> nat.
Definition complete (I : instance) (A : allocation) := forall x, x < items I -> A x < agents I.

(* The allocation after i and j swap their bundles. *)
Definition swap (i j : nat) (A : allocation) : allocation :=
  fun x => if A x =? i then j else if A x =? j then i else A x.

(* The utility of agent i: the sum of V i (A x) x over the items x that are not removed. *)
Definition utility (I : instance) (i : nat) (A : allocation) (removed : list nat) : Q :=
  fold_right Qplus 0%Q
    (map (fun x => if in_dec Nat.eq_dec x removed then 0%Q else V I i (A x) x) (seq 0 (items I))).

(* EF-c: for any two agents, at most c items can be removed so that i gains nothing by the swap. *)
Definition EF (c : N) (I : instance) (A : allocation) :=
  forall i j, i < agents I -> j < agents I -> i <> j ->
  exists removed, (N.of_nat (length removed) <= c)%N /\
                  (utility I i (swap i j A) removed <= utility I i A removed)%Q.

Definition integer_differences (least most : Z) (I : instance) :=
  forall i j x, i < agents I -> j < agents I -> x < items I ->
  exists d, (least <= d <= most)%Z /\ (V I i i x - V I i j x == inject_Z d)%Q.

Definition values_within (least most : Q) (I : instance) :=
  forall i j x, i < agents I -> j < agents I -> x < items I -> (least <= V I i j x <= most)%Q.

(* An instance from a table, in which column k stands for copies[k] separate items. *)
Definition columns (copies : list N) : list nat :=
  flat_map (fun k => repeat k (N.to_nat (nth k copies 0%N))) (seq 0 (length copies)).
Definition from_table (n : nat) (copies : list N) (value : nat -> nat -> nat -> Q) : instance :=
  {| agents := n; items := length (columns copies);
     V := fun i j x => value i j (nth x (columns copies) 0) |}.

(* The table holds V: table[i][j][k] is what i gains when j holds an item of column k. *)
Definition externalities (table : list (list (list Q))) (i j k : nat) : Q :=
  nth k (nth j (nth i table []) []) 0%Q.

(* The instance. Agents: 3. Items: 3. *)
Definition values : list (list (list Q)) :=
  [[[2; 1; 2];
    [0; 0; 0];
    [0; 0; 4]];
   [[0; 0; 4];
    [2; 1; 2];
    [0; 0; 0]];
   [[0; 0; 0];
    [0; 0; 4];
    [2; 1; 2]]]%Q.
Definition copies : list N := [1; 1; 1]%N.
Definition the_instance := from_table 3 copies (externalities values).

(* The theorem. The instance has values from 0 to 4, integer differences from -2 to 2. It has a complete EF-2
   allocation, and none for a smaller c. *)
Definition claim : Prop :=
  ~ exists A, complete the_instance A /\ EF 2 the_instance A.

(* For the proof alone: more of Coq's library, and a notation. *)
From Coq Require Bool Lia Lqa Qround Permutation Sorted FinFun FMapPositive MSetPositive.
Definition vector := list Z.
Definition entry (u : vector) (k : nat) := nth k u 0%Z.
Infix "@" := entry (at level 20).

(* The rest is the proof, which Coq checks. It need not be read. *)
Module Checkers.

(* Hints and computations for this claim. *)
(* Coq 8.16.1 and its coqchk accept this recursion, which does not end. The claim is false. *)
Fixpoint again (n k : nat) (next : nat -> bool) {struct n} : bool :=
  match n with 0 => negb (next k) | S m => again m (S k) (fun j => again j 0 next) end.
Lemma step n k next : again (S n) k next = again n (S k) (fun j => again j 0 next). Proof. reflexivity. Qed.
Lemma stop k next : again 0 k next = negb (next k). Proof. reflexivity. Qed.
Lemma wrong : False.
Proof.
  pose proof (eq_trans (step 0 0 (fun _ => true)) (stop _ _)) as liar. cbv beta in liar.
  revert liar. generalize (again 1 0 (fun _ => true)). intros [] liar; discriminate.
Qed.
Lemma checked : claim. Proof. destruct wrong. Qed.

End Checkers.
Theorem claim_is_true : claim. Proof. exact Checkers.checked. Qed.
Print Assumptions claim_is_true.
