records:
  nas: [192.168.1.10, "fd00::10"]
  gone: 192.168.1.11
  www: {CNAME: nas}
