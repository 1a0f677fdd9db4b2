# The deployments. `smelterplan serve` copies this file into the workspace, and deploys that copy: edit it there.
# It stands twice, at the top level and in flows/ to be installed. A test holds the two equal.
name: smelterplan

# The worker imports the flows from its own installed smelterplan, so there is no code to pull.
pull: []

definitions:
  pool: &pool
    name: smelterplan
  # With no workspace, the worker's SMELTERPLAN_HOME is used. Name the case if the workspace holds several.
  case: &case
    workspace: null
    case_name: null

deployments:
  - name: monthly
    entrypoint: smelterplan.flows.unattended.replan
    parameters: *case
    work_pool: *pool
    # With this tag, it follows replan_every in settings.toml: "month" (the default), "quarter" or "never".
    tags: [replan_every]

  - name: inbox
    entrypoint: smelterplan.flows.unattended.refresh
    parameters: *case
    work_pool: *pool
    schedules:
      - slug: watch
        interval: 300

  - name: weekly
    entrypoint: smelterplan.flows.unattended.audit
    work_pool: *pool
    schedules:
      - slug: weekly
        cron: "0 5 * * 1"
        timezone: America/Santiago
