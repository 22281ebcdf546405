#!/bin/sh
# Audits a Coq file that fairsearch exported, whoever sent it. docs/referee.md gives the reason for each step.
#
#     scripts/audit.sh FILE.v
#
# Exit code 0: Coq has proved the statement that is printed, with no assumption.
#           1: the file is refused, or its proof fails.
#           2: the audit could not run.
#           3: the audit was stopped before it had decided.
set -eu
export LC_ALL=C
code=2 work='' log=''
trap 'set +e; rm -rf "$work"; [ "$code" = 1 ] || rm -f "$log"; exit "$code"' EXIT
trap 'code=3; exit' HUP INT PIPE TERM

# No message repeats anything from the file, or from Coq.
cannot() { echo "NO VERDICT: $*" >&2; exit; }
refuse() { code=1; echo "NOT PROVED: $*" >&2; exit; }

# Only coqc's exit code counts. Its two warnings of an axiom are made errors, for step 5.
compile() {
    status=0
    coqc -q -noglob -w -all,+extraction-logical-axiom,+extraction-axiom-to-realize -native-compiler no \
        "$1" < /dev/null > /dev/null 2> "$log" || status=$?
    [ "$status" -le 128 ] || { code=3; cannot "Coq was stopped, with exit code $status."; }
    return "$status"
}

# 1. Read the file once, into a new folder, and cut it into parts.
[ $# = 1 ] || cannot "give one file, as in: scripts/audit.sh claim.v"
command -v coqc > /dev/null || cannot "coqc is not installed (apt-get install coq)."
ours=$(dirname -- "$0")/../fairsearch/exporting/coq
[ -r "$ours/definitions.v" ] || cannot "the script must stay in scripts/, in a copy of fairsearch."
work=$(mktemp -d)
work=$(CDPATH='' cd -- "$work" && pwd)
cat 2> /dev/null < "$1" > "$work/given" || cannot "the file does not exist, or cannot be read."
cp -- "$ours"/*.v "$work"
cd "$work"
tr -d '\r\n -~' < given > unprintable
[ ! -s unprintable ] || refuse "the file has a character that is not printable ASCII. Export it again."
touch fixed claim hints
tr -d '\r' < given | awk 'BEGIN { part = "fixed" }
    /^(\(\* The (instance|theorem)\.|Definition groups )/ { part = "claim" }
    /^(\(\* For the proof alone|End Checkers\.$)/ { part = "fixed" }
    /^\(\* Hints and computations for this claim\. \*\)$/ { part = "hints"; next }
    { print > part }'

# 2. Coq gets our definitions and checkers, never the file's. Still, the file must not show its reader any others.
printf '%s\n' '(* The rest is the proof, which Coq checks. It need not be read. *)' 'Module Checkers.' > opening
printf '%s\n' 'End Checkers.' 'Theorem claim_is_true : claim. Proof. exact Checkers.checked. Qed.' \
    'Print Assumptions claim_is_true.' > closing
awk 'BEGIN { RS = "" } FILENAME != "fixed" { ours[$0]; next } !($0 in ours) { exit 1 }' \
    ./*.v opening closing fixed ||
    refuse "the file's definitions or checkers are not those of this fairsearch. Export it again."
# A checker is known by its first line.
checkers=$(awk 'FNR == 1 && FILENAME ~ /\.v$/ && FILENAME !~ /definitions|prelude/ { named[$0] = FILENAME }
    FILENAME == "fixed" && $0 in named { print named[$0] }' ./*.v fixed)

# 3. The statement must have one of the forms that fairsearch writes, so it can only fill in numbers.
n='(0|[1-9][0-9]*|0x[0-9a-f]+)'
q="-?$n(/[1-9][0-9]*|/0x[1-9a-f][0-9a-f]*)?"
entry="\[*($q|row$n)?]*"
list="$entry(; $entry)*"
integer="($n|\(-?$n\))"
rational="($n|\($q\))"
and='/\\'
comment='\(\* [A-Za-z0-9 .,:/-]* \*\)'
table="(Definition row$n : list Q := $list%Q\. )*Definition values : list \(list (Q|\(list Q\))\) := $list%Q\."
copies="Definition copies : list N := \[($n(; $n)*)?]%N\."
groups="Definition groups : list \(list nat\) := \[\[$n(; $n|]; \[$n)*]]\."
model='(externalities|asymmetric|asymmetric_binary|standard)'
instance="Definition the_instance := from_table $n copies \($model values\)\."
range="(integer_(values|differences) $integer $integer|(values|differences)_within $rational $rational)"
domain="(binary|no_chores|$range)"
rule="(EFX|EF ($n|c))"
fair="($rule|consensus (EFX|\($rule\)))"
it='(the_instance|I)'
has="exists A, (complete $it A $and $fair|complete_among groups $it A $and among groups (EFX|\($fair\))) $it A"
one="($domain the_instance $and ){0,4}($has|~ $has|\($has\) $and forall c, \(c < $n\)%N -> ~ $has)"
all="forall I, agents I = $n -> (items I <= $n -> )?($domain I -> ){1,2}$has"
theorem="$comment Definition claim : Prop :="
{ sed 's/^ \{1,4\}//' claim | tr '\n' ' '; echo; } > joined
grep -Eqx -e "$comment $table $copies ($groups )?$instance  $theorem $one\.  " \
    -e "($groups  )?$theorem $all\.  " joined ||
    refuse "the statement is not in a form that this fairsearch writes. Export it again."
# Coq would not check the file's comments, so they are dropped.
{ echo 'Require Export definitions.'; tr '\n' '\r' < claim | sed 's/(\*[^*]*\*).//g' | tr '\r' '\n'; } > statement.v
# The table and the groups must fit the number of agents, or the claim is about less than it shows.
agents=$(tr -s '\n' ' ' < statement.v | grep -Eo "(from_table|agents I =) $n ")
cat > shape.v << END
Require Import statement.
Definition n : nat := ${agents#*[e=] }.
Check eq_refl true <: Nat.ltb 0 n = true.
END
! grep -q copies statement.v || cat >> shape.v << END
Definition sized {T} k (test : T -> bool) entries := andb (length entries =? k) (forallb test entries).
Definition row := sized (length copies) (fun _ : Q => true).
Check eq_refl true <: sized n $(grep -q standard statement.v && echo row || echo '(sized n row)') values = true.
END
! grep -q groups statement.v || cat >> shape.v << END
Check eq_refl true <: (length (concat groups) =? n) = true.
Check eq_refl true <: forallb (fun a => existsb (Nat.eqb a) (concat groups)) (seq 0 n) = true.
END

# 4. The hints are the only part of the proof that comes from the file. They may have only numbers and these
#    words, none of which can define a recursion or a type, make an assumption, or reach outside Coq.
printf '%s\n' Definition Lemma Proof Qed fun _ c g h i k H I L \
    apply auto easy eauto exact intros lia red repeat simpl split using vm_cast_no_check \
    N None Some empty eq_refl false hex list map nat nth positive proj1 proj2 to_nat true FMapPositive PositiveMap \
    claim copies groups values externalities asymmetric asymmetric_binary standard \
    agreeing checked counts domain found kinds reduced refuted restated rows \
    'is_(closed|content|counted|fair|reduced|refuted)' '(domain|hint|integers)[0-9]+' "$n" \
    '(test_)?(binary|no_chores|integer_differences|(values|differences)_within)(_sound)?' \
    '(cuts|gram|trees)_(refutes|sound)' '(closes|counting|exists|least|none)_sound' 'restated_(alone|among)' \
    'binary_(differences|goods|values)' 'Build_(family|game|plan|problem|setting|symmetry)' \
    add_hints alone as_member closes counts_out derivation exclusion goods_only hints in_table line reduces \
    term tree vector weighing Absurd Branch Derive Envy Fewer Image Range Recurs Searched Shows Split Sum \
    Supply Weights '' > allowed
tr -s '][ ().,:;=>%/+-' '[\n*]' < hints > words
[ "$(grep -Evxc -f allowed words)" = 0 ] || refuse "the proof has text that no export has. Export it again."
{ echo 'Require Import statement.'; cat prelude.v opening $checkers hints closing; } > proof.v

# 5. Coq checks the proof. Then its kernel matches the proof's theorem against the claim, and `Extraction`
#    visits all that the proof declares, and fails at any axiom. trial.v tests that this Coq does fail there.
cat > audit.v << 'END'
Require statement. From Coq Require Extraction.
Module Type Proved. Parameter claim_is_true : statement.claim. End Proved.
Require proof.
Module Audited : Proved := proof.
Extraction Library proof.
END
cat > trial.v << 'END'
From Coq Require Extraction.
Definition sound := 0. Axiom fact : False. Axiom value : nat.
Recursive Extraction sound. Fail Recursive Extraction fact. Fail Recursive Extraction value.
END
log=$(mktemp "$work.log.XXXXXX")
compile trial.v && compile definitions.v || cannot "this Coq fails on our own files. We test with 8.16.1."
compile statement.v || refuse "Coq rejects the statement. Its message is in $log"
compile shape.v || refuse "the table, the groups and the number of agents do not fit. Coq's message is in $log"
compile proof.v || refuse "Coq rejects the proof. Its message is in $log"
compile audit.v || refuse "the proof is of something else, or makes an assumption. Coq's message is in $log"

# 6. Show the two files that Coq compiled as the statement.
cat definitions.v
echo
cat statement.v
echo 'PROVED: Coq has proved `claim`, as printed above, with no assumption.'
code=0
