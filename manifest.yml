app:
  # `forge register` replaces this placeholder with your own app's id.
  id: ari:cloud:ecosystem::app/00000000-0000-4000-8000-000000000000
  runtime:
    name: nodejs22.x
    architecture: arm64
    memoryMB: 512
  storage:
    entities:
      - name: api-key
        attributes:
          id: { type: string }
          name: { type: string }
          createdAt: { type: float }
          grant: { type: any }
        indexes:
          - createdAt
      - name: inbound-source
        attributes:
          identifier: { type: string }
          createdAt: { type: float }
          settings: { type: any }
        indexes:
          - createdAt

modules:
  trigger:
    - key: jira-events
      function: product-trigger
      events:
        - avi:jira:created:attachment
        - avi:jira:deleted:attachment
        - avi:jira-software:configuration-changed:board
        - avi:jira-software:created:board
        - avi:jira-software:deleted:board
        - avi:jira-software:updated:board
        - avi:jira:deleted:comment
        - avi:jira:mentioned:comment
        - avi:jira:created:component
        - avi:jira:deleted:component
        - avi:jira:updated:component
        - avi:jira:assigned:issue
        - avi:jira:commented:issue
        - avi:jira:created:issue
        - avi:jira:deleted:issue
        - avi:jira:mentioned:issue
        - avi:jira:updated:issue
        - avi:jira:deleted:issue-property
        - avi:jira:set:issue-property
        - avi:jira:created:issuelink
        - avi:jira:deleted:issuelink
        - avi:jira:archived:project
        - avi:jira:created:project
        - avi:jira:deleted:project
        - avi:jira:restored:project
        - avi:jira:softdeleted:project
        - avi:jira:unarchived:project
        - avi:jira:updated:project
        - avi:jira-software:closed:sprint
        - avi:jira-software:created:sprint
        - avi:jira-software:deleted:sprint
        - avi:jira-software:started:sprint
        - avi:jira-software:updated:sprint
        - avi:jira:created:user
        - avi:jira:deleted:user
        - avi:jira:updated:user
        - avi:jira:archived:version
        - avi:jira:created:version
        - avi:jira:deleted:version
        - avi:jira:merged:version
        - avi:jira:moved:version
        - avi:jira:released:version
        - avi:jira:unarchived:version
        - avi:jira:unreleased:version
        - avi:jira:updated:version
        - avi:jira:created:worklog
        - avi:jira:deleted:worklog
        - avi:jira:updated:worklog
    - key: lifecycle-events
      function: lifecycle
      events:
        - avi:forge:installed:app
        - avi:forge:upgraded:app

  consumer:
    - key: event-consumer
      queue: hookline-events
      function: consumer

  scheduledTrigger:
    - key: sweep
      function: sweeper
      interval: fiveMinute
    - key: hourly-upkeep
      function: upkeep
      interval: hour

  webtrigger:
    - key: api
      function: api-handler
      urlFormat: v2
      response:
        type: dynamic

  sql:
    - key: main
      engine: mysql

  jira:adminPage:
    - key: admin-page
      title: Hookline
      resource: admin-ui
      render: native
      resolver:
        function: admin-resolver

  jira:issuePanel:
    - key: notes-panel
      title: Secure Notes
      icon: https://developer.atlassian.com/platform/forge/images/icons/issue-panel-icon.svg
      resource: notes-panel-ui
      render: native
      resolver:
        function: notes-resolver

  jira:globalPage:
    - key: notes-page
      title: Secure Notes
      resource: notes-page-ui
      render: native
      resolver:
        function: notes-resolver

  automation:actionProvider:
    - key: automation-actions
      actions:
        - send-with-hookline

  action:
    - key: send-with-hookline
      name: Send with Hookline
      description: Sends a signed webhook that is retried, logged and can be replayed
      function: automation-action
      actionVerb: TRIGGER
      config:
        resource: automation-form-ui
        render: native
      resolver:
        function: automation-resolver
      inputs:
        # Forge's validator takes an input named `endpoint` for a reference to a remote, and refuses the manifest.
        endpointId:
          title: Endpoint
          description: The id or uid of an endpoint that allows Automation rules
          type: string
          required: true
        name:
          title: Event name
          description: Tells the receiver what happened
          type: string
          required: false
        issueKey:
          title: Issue key
          description: The issue to send with the event
          type: string
          required: false
        data:
          title: Data
          description: JSON or plain text
          type: string
          required: false
      outputs:
        messageId:
          description: The event's id in Hookline's log
          type: string
          nullable: false
      outputContext:
        entityName: message
        outputType: OBJECT
        outputDomain: hookline

  function:
    - key: product-trigger
      handler: triggers/product.handler
    - key: lifecycle
      handler: triggers/lifecycle.handler
    # Forge grants 100 outbound requests for each minute of the timeout.
    - key: consumer
      handler: triggers/consumer.handler
      timeoutSeconds: 900
    - key: sweeper
      handler: triggers/sweeper.handler
      timeoutSeconds: 900
    - key: upkeep
      handler: triggers/upkeep.handler
      timeoutSeconds: 900
    - key: api-handler
      handler: triggers/api.handler
    - key: admin-resolver
      handler: triggers/admin.handler
    # Never shared with the admin page: a caller can name any operation of a resolver that it can reach.
    - key: notes-resolver
      handler: triggers/notes.handler
    - key: automation-action
      handler: triggers/automation.handler
    - key: automation-resolver
      handler: triggers/automation.formHandler

resources:
  - key: admin-ui
    path: src/admin-ui/index.tsx
  - key: notes-panel-ui
    path: src/features/notes/ui/panel.tsx
  - key: notes-page-ui
    path: src/features/notes/ui/page.tsx
  - key: automation-form-ui
    path: src/features/automation/ui/form.tsx

permissions:
  scopes:
    - read:jira-work
    - read:jira-user
    - write:jira-work
    - report:personal-data
    - storage:app
  external:
    fetch:
      backend:
        # Admins choose the receivers. The app applies its own URL policy.
        - address: "*"
