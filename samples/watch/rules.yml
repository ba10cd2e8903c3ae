groups:
  - name: nsscope
    rules:
      - alert: NetworkFault
        expr: nsscope_open_incidents{severity="error"} > 0
        annotations:
          summary: "nsscope reports {{ $labels.finding }}"
