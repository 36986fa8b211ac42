# Example Prometheus rules for minerd; docs/monitoring.md has the scrape job that they expect, named minerd.
groups:
  - name: minerd
    rules:
      - alert: MinerdDown
        expr: up{job="minerd"} == 0
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot be scraped"
          description: "The node has stopped, has moved to another port, or its metrics key was reset."
      - alert: MinerdNotReady
        expr: minerd_problem == 1
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot work: {{ $labels.code }}"
          description: "Its dashboard names the cause and the fix."
      - alert: MinerdCoordinatorAway
        expr: minerd_connected == 0 and on (instance) minerd_problem{code="disconnected"} == 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has lost one of its coordinators, {{ $labels.coordinator }}"

  - name: minerd-coordinator
    rules:
      - alert: MinerdModelUnserved
        expr: minerd_coordinator_model_miners == 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "No miner in good standing serves {{ $labels.model }}"
      - alert: MinerdTasksNotPassing
        expr: |
          sum by (instance) (increase(minerd_coordinator_tasks_total{verdict!="pass"}[30m]))
            / (sum by (instance) (increase(minerd_coordinator_tasks_total[30m])) > 20) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanizePercentage }} of tasks do not pass"
          description: "If every miner is affected, suspect the reference engine or the calibration."
      - alert: MinerdConviction
        expr: increase(minerd_coordinator_answers_total{verdict="fail"}[1h]) > 0
        labels: {severity: info}
        annotations:
          summary: "A miner was convicted; the log names it and the task"
      - alert: MinerdSlowTasks
        expr: histogram_quantile(0.95, rate(minerd_coordinator_task_duration_seconds_bucket[15m])) > 120
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "One task in twenty takes over {{ $value | humanizeDuration }}"
      - alert: MinerdClientsTurnedAway
        expr: sum by (instance) (rate(minerd_coordinator_http_responses_total{code=~"500|503"}[10m])) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} answers clients with errors; it may have too few miners"
      - alert: MinerdSettlementHeldUp
        expr: avg_over_time(minerd_coordinator_settlement_troubled[10m]) > 0.5
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot settle on its chain"
          description: "`minerd settle status` names the cause and the fix."
      - alert: MinerdCoinsUnbacked
        expr: minerd_coordinator_unbacked_coins > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Nobody can cash out of {{ $labels.instance }}"
          description: "Back the coins with `minerd settle deposit {{ $value }} --account reserve`."

  - name: minerd-miner
    rules:
      - alert: MinerdMinerConvicted
        expr: increase(minerd_miner_answers_total{verdict="fail"}[1h]) > 0
        labels: {severity: critical}
        annotations:
          summary: "An answer of {{ $labels.instance }} was convicted"
          description: "Check its engine and weights. `minerd dispute` contests the verdict while the window is open."
      - alert: MinerdMinerWarned
        expr: minerd_miner_standing{status="warned"} == 1
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is close to a suspension; `minerd earnings` says why"
      - alert: MinerdGPUTrouble
        expr: minerd_gpu_up == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.uuid }} on {{ $labels.instance }} gives errors or is lost"
      - alert: MinerdGPUHot
        expr: minerd_gpu_temperature_celsius > 85
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.uuid }} on {{ $labels.instance }} is at {{ $value }} °C; by default the miner pauses at 90"

  - name: minerd-auditor
    rules:
      - alert: MinerdCoordinatorAtFault
        expr: increase(minerd_auditor_faults_total[1d]) > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has found a coordinator at fault; its dashboard has the proof"
      - alert: MinerdAuditorBehind
        expr: minerd_auditor_backlog_records > 1000
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is {{ $value }} records behind"
      - alert: MinerdEvidenceMissing
        expr: increase(minerd_auditor_findings_total{status="unchecked"}[15m]) > 0
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot get the evidence of some records"
