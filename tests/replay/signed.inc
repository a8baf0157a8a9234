# A signed root, with a signed child and an unsigned one. Signatures end two hours in.
start 10.0.0.1
validate
server 10.0.0.1
  zone .
  . NSEC plain. SOA NSEC
  plain. NS ns.plain.
  plain. NSEC safe. NS NSEC
  ns.plain. A 10.2.0.1
  safe. NS ns.safe.
  safe. NSEC . NS DS NSEC
  ns.safe. A 10.1.0.1
  ds safe.
  sign
server 10.2.0.1
  zone plain.
  www.plain. A 192.0.2.2
server 10.1.0.1
  zone safe.
  www.safe. 86400 A 192.0.2.1
