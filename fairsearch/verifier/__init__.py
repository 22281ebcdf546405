"""The verifier checks that a certificate proves its claim, with Python's standard library alone.

Copy this folder anywhere, and run this from the folder above it:

    python -m verifier CERTIFICATE [--instance FILE] [--time-limit SECONDS] [--budget STEPS]

What goes in
    A certificate is one JSON file, which may be gzipped. It holds a claim, a proof and, unless the claim is
    about a whole family of instances, the instance. Nothing in it is believed, and nothing in it is run.
    Every formula and bound that the proof refers to is built here, from the claim and the instance.

What comes out
    One verdict is printed, and the exit code repeats it.

    0    valid      The proof proves the claim, which is printed in words. Read them: nothing more is proved.
    1    rejected   The proof is wrong, is about another instance than FILE, or needs more work or space than
                    the verifier allows. The claim may still be true. The library calls this `invalid`.
    3    unknown    There is no verdict. Time, memory or stack ran out, or the verifier itself failed.
    2               The arguments are wrong, a file cannot be read, or the verdict cannot be written.
    130             Ctrl-C was pressed.

    A check says `valid` only by returning from `check_certificate`. Every objection and every limit is an
    exception, which ends the check. So a check that is cut short is never `valid`. A part of a tree that is
    given to a worker process counts only if the worker says that it passed, and is otherwise checked again.

What is trusted
    You trust Python, its standard library, and the files that README.md lists for the kind of claim and
    proof. A check loads no other file of this folder, and nothing from the rest of fairsearch. The folder
    has its own reader of instances and its own envy arithmetic for that reason. You need not trust the
    solver that wrote the certificate. Every decision about a proof is made in exact arithmetic.

What has no part in soundness
    budget.py counts work, and can only stop a check. You may pass over `spend`, `foresee`, `prepaid` and a
    budget's `accept`, and read `paid(elements, steps)` as `elements`. progress.py reports how far a check
    has come, and notions/remedies.py words the advice in error messages.

Where to start reading
    Start at certificate.py, and follow the row of README.md for your certificate. Each file of a proof
    opens with its argument. docs/certificates.md, in the repository, gives the format and examples.

What must not change
    The clauses built here and their order, the order of each search, and that of a tree's options are part
    of the certificate format. Stored proofs refer to them, so a change needs a new version beside the old.
"""
