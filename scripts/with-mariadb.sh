#!/usr/bin/env bash
# Runs a command beside a throwaway MariaDB server on a free loopback port, named in MARIADB_URL.
set -euo pipefail
PATH="$PATH:/usr/sbin"

if [ "$1" = --if-installed ]; then
  shift
  command -v mariadbd >/dev/null || exec "$@"
fi

data=$(mktemp -d)
port=$(node -e 'const s = require("net").createServer().listen(0, "127.0.0.1", () => { console.log(String(s.address().port)); s.close(); })')
options=(--no-defaults --user="$(id -un)" --datadir="$data/db")

mariadb-install-db "${options[@]}" --auth-root-authentication-method=normal --skip-test-db >"$data/log" 2>&1 || { cat "$data/log"; exit 1; }
# The log is flushed once a second, as Redis's append-only file is in the benchmark.
mariadbd "${options[@]}" --bind-address=127.0.0.1 --port="$port" --socket="$data/socket" --pid-file="$data/pid" \
  --innodb-buffer-pool-size=1G --innodb-flush-log-at-trx-commit=2 >>"$data/log" 2>&1 &
server=$!
trap 'kill "$server" 2>/dev/null; wait "$server" || true; rm -rf "$data"' EXIT

for _ in $(seq 120); do
  if mariadb-admin --no-defaults --socket="$data/socket" --user=root ping >/dev/null 2>&1; then
    MARIADB_URL="mysql://root@127.0.0.1:$port" "$@"
    exit
  fi
  sleep 0.5
done
cat "$data/log"
exit 1
