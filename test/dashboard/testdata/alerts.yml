# For `promtool test rules`: the node "well" raises no alert, and "ill" raises each of them.
rule_files: [../../../configs/alerts.yml]
tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="minerd",instance="well"}', values: 1x90}
      - {series: 'up{job="minerd",instance="ill"}', values: 0x90}
      - {series: 'minerd_problem{instance="well",code="paused"}', values: 0x85 1x4}
      - {series: 'minerd_problem{instance="ill",code="paused"}', values: 1x90}
      - {series: 'minerd_problem{instance="ill",code="disconnected"}', values: 0x90}
      - {series: 'minerd_connected{instance="ill"}', values: 0x90}
      - {series: 'minerd_coordinator_model_miners{instance="well"}', values: 3x90}
      - {series: 'minerd_coordinator_model_miners{instance="ill"}', values: 0x90}
      - {series: 'minerd_coordinator_tasks_total{instance="well",verdict="pass"}', values: 0+50x90}
      - {series: 'minerd_coordinator_tasks_total{instance="well",verdict="inconclusive"}', values: 0+1x90}
      - {series: 'minerd_coordinator_tasks_total{instance="ill",verdict="pass"}', values: 0+3x90}
      - {series: 'minerd_coordinator_tasks_total{instance="ill",verdict="inconclusive"}', values: 0+1x90}
      - {series: 'minerd_coordinator_answers_total{instance="well",verdict="fail"}', values: 4x90}
      - {series: 'minerd_coordinator_answers_total{instance="ill",verdict="fail"}', values: 0x80 1x9}
      - {series: 'minerd_coordinator_task_duration_seconds_bucket{instance="well",le="120"}', values: 0+9x90}
      - {series: 'minerd_coordinator_task_duration_seconds_bucket{instance="well",le="+Inf"}', values: 0+9x90}
      - {series: 'minerd_coordinator_task_duration_seconds_bucket{instance="ill",le="120"}', values: 0+5x90}
      - {series: 'minerd_coordinator_task_duration_seconds_bucket{instance="ill",le="300"}', values: 0+9x90}
      - {series: 'minerd_coordinator_task_duration_seconds_bucket{instance="ill",le="+Inf"}', values: 0+9x90}
      - {series: 'minerd_coordinator_http_responses_total{instance="well",code="404"}', values: 0+60x90}
      - {series: 'minerd_coordinator_http_responses_total{instance="ill",code="503"}', values: 0+60x90}
      - {series: 'minerd_miner_answers_total{instance="well",verdict="pass"}', values: 0+1x90}
      - {series: 'minerd_miner_answers_total{instance="ill",verdict="fail"}', values: 0x80 1x9}
      - {series: 'minerd_miner_standing{instance="well",status="active"}', values: 1x90}
      - {series: 'minerd_miner_standing{instance="ill",status="warned"}', values: 1x90}
      - {series: 'minerd_gpu_up{instance="ill"}', values: 0x90}
      - {series: 'minerd_gpu_temperature_celsius{instance="well"}', values: 70x90}
      - {series: 'minerd_gpu_temperature_celsius{instance="ill"}', values: 88x90}
      - {series: 'minerd_auditor_faults_total{instance="well"}', values: 0x90}
      - {series: 'minerd_auditor_faults_total{instance="ill"}', values: 0x10 1x79}
      - {series: 'minerd_auditor_backlog_records{instance="well"}', values: 0x80 5000x9}
      - {series: 'minerd_auditor_backlog_records{instance="ill"}', values: 5000x90}
      - {series: 'minerd_auditor_findings_total{instance="well",status="unchecked"}', values: 0x80 1x9}
      - {series: 'minerd_auditor_findings_total{instance="ill",status="unchecked"}', values: 0+1x90}
      - {series: 'minerd_coordinator_settlement_troubled{instance="well"}', values: 0x85 1x4}
      - {series: 'minerd_coordinator_settlement_troubled{instance="ill"}', values: 1x90}
      - {series: 'minerd_coordinator_unbacked_coins{instance="well"}', values: 0x90}
      - {series: 'minerd_coordinator_unbacked_coins{instance="ill"}', values: 1x90}
    promql_expr_test:
      - expr: count by (instance) (count by (instance, alertname) (ALERTS{alertstate="firing"}))
        eval_time: 90m
        exp_samples: [{labels: '{instance="ill"}', value: 17}]
