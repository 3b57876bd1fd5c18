#!/bin/sh
# play.sh POD POD: plays shoppers and four attacks against the sample shop, and counts the answers.
# It sends about 3,000 requests in a little over two minutes, then ends. Clients have documentation addresses.
set -eu

pod_1=$1
pod_2=$2
pause=${PAUSE:-2}
answers=$(mktemp)
trap 'rm -f "$answers"' EXIT
sent=0

# ask WHO ADDRESS PATH [FORM] writes one request in curl's config format. Requests alternate between the pods.
ask() {
  sent=$((sent + 1))
  if [ $((sent % 2)) = 0 ]; then pod=$pod_1; else pod=$pod_2; fi
  [ $sent = 1 ] || echo next
  printf 'url = "%s"\nheader = "X-Forwarded-For: %s"\n' "$pod$3" "$2"
  printf 'output = /dev/null\nmax-time = 10\nwrite-out = "%s %%{http_code}\\n"\n' "$1"
  [ $# = 3 ] || printf 'data = "%s"\n' "$4"
}

shoppers() {
  for n in $(seq 15); do
    address=192.0.2.$(((round * 15 + n) % 250 + 1))
    ask shoppers "$address" /
    ask shoppers "$address" /search
  done
}

calm() { :; }

hammering() {
  for n in $(seq 60); do ask attackers 203.0.113.7 /search; done
}

scanning() {
  for name in admin backup panel staging; do ask attackers 203.0.113.20 "/$name-v$round"; done
  ask attackers 203.0.113.20 /setup.php
}

stuffing() {
  for name in a b c; do ask attackers 203.0.113.30 /login "email=$name$round@example.com&password=guess"; done
}

flood() {
  for n in $(seq 60); do ask attackers "198.51.100.$n" /tickets; done
}

# act FUNCTION TITLE plays ten rounds of it among the shoppers.
act() {
  echo "$2"
  for round in $(seq 10); do
    { shoppers && "$1"; } | curl --silent --show-error --config -
    sleep "$pause"
  done >"$answers"
  sort "$answers" | uniq -c | while read -r count who status; do echo "  $who: $count x $status"; done
}

act calm "Shoppers only"
act hammering "One client hammers the search"
act scanning "A scanner guesses paths"
act stuffing "One client tries many accounts"
act flood "Sixty addresses flood the tickets"
act calm "Shoppers only, again"
