# A signed root with a far server and a near one, and a copy of it that it does not name.
validate
server 10.0.0.1
  delay 150
  zone .
  . NS a.root.
  . NS b.root.
  a.root. A 10.0.0.1
  b.root. A 10.0.0.2
  . NSEC a.root. NS SOA NSEC
  sign
server 10.0.0.2
  delay 5
  zone .
  . NS a.root.
  . NS b.root.
  a.root. A 10.0.0.1
  b.root. A 10.0.0.2
  . NSEC a.root. NS SOA NSEC
  sign
server 10.0.0.3
  zone .
  . NS a.root.
  . NS b.root.
  a.root. A 10.0.0.1
  b.root. A 10.0.0.2
  . NSEC a.root. NS SOA NSEC
  sign
