# Example alerts for the metrics of `hbf monitor`. Name this file under rule_files in
# prometheus.yml, and fit the thresholds and the job's name to your site.
groups:
  - name: hbf
    rules:
      - alert: HbfMonitorDown
        expr: up{job="hbf"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "The monitor at {{ $labels.instance }} cannot be scraped"

      - alert: HbfGone
        expr: hbf_up == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.daemon }} does not answer its stats socket"

      - alert: HbfNotServing
        expr: hbf_state{state=~"waiting|stale"} == 1
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.daemon }} is {{ $labels.state }}: it serves no blocks"

      - alert: HbfRestarting
        expr: resets(hbf_uptime_seconds[15m]) >= 3
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.daemon }} keeps restarting"

      - alert: HbfNoFrontEnd
        expr: hbf_connections{socket="out"} == 0 and ignoring (socket, state) hbf_state{state="serving"} == 1
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "No front end takes the weights of {{ $labels.daemon }}"

      - alert: HbfSkippingBlocks
        expr: rate(hbf_blocks_skipped_total[5m]) / rate(hbf_blocks_in_total[5m]) > 0.05
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.daemon }} skips over 5% of its blocks"

      - alert: HbfOverBudget
        expr: rate(hbf_blocks_over_budget_total[5m]) / rate(hbf_blocks_out_total[5m]) > 0.01
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Over 1% of the blocks of {{ $labels.daemon }} pass the budget"

      - alert: HbfRefusingMessages
        expr: rate(hbf_rejected_total[2m]) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.daemon }} keeps refusing messages: {{ $labels.reason }}"

      - alert: HbfNotSteering
        expr: >
          increase(hbf_analog_seconds_count[10m]) == 0
          and increase(hbf_blocks_out_total[2m]) > 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.daemon }} serves blocks, but has not steered for ten minutes"

      - alert: HbfSilencedSubbands
        expr: increase(hbf_subbands_silenced_total[1h]) > 0
        labels: {severity: critical}
        annotations:
          summary: "The last guard of {{ $labels.daemon }} stopped bad weights"

      - alert: HbfCannotSave
        expr: increase(hbf_saves_failed_total[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.daemon }} cannot save its beams"

      - alert: HbfNeedsRestart
        expr: hbf_needs_restart == 1
        for: 1h
        labels: {severity: info}
        annotations:
          summary: "The configuration of {{ $labels.daemon }} waits for a restart"
