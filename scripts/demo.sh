#!/bin/sh
# Sets up, finds a smallest counterexample to EF1, prints it and verifies its certificate.
set -eu
. "$(dirname "$0")/setup.sh"
install ""
mkdir -p build
fairsearch search --domain additive --agents 3 --max-value 2 \
    --out build/counterexample.json --certificate build/certificate.json
echo
fairsearch verify build/certificate.json
