blueprint:
  name: Alert on denied requests
  description: >-
    Runs your actions when an API served by Gateway Bridge denies a request, and then
    ignores denials for a while.
    The action `gateway_bridge.request_history` lists every denial.
  domain: automation
  input:
    contracts:
      name: APIs
      description: The served APIs to watch.
      default: [ihost, gem, izot, open_wemo]
      selector:
        select:
          multiple: true
          options:
            - { value: ihost, label: iHost }
            - { value: gem, label: GEM }
            - { value: izot, label: IzoT }
            - { value: open_wemo, label: Open Wemo }
    ignored_reasons:
      name: Ignored reasons
      description: >-
        Denials with these reasons raise no alert. The defaults also happen to authorized
        callers, when they are asked for a login or a code, or their token expires.
      default: [2fa_required, invalid_session, missing_credential]
      selector:
        text:
          multiple: true
    quiet_for:
      name: Quiet for
      description: After an alert, further denials are ignored for this long.
      default:
        minutes: 15
      selector:
        duration:
    alert:
      name: Actions
      description: What to do. The variable `summary` says who was denied, and why.
      default:
        - action: persistent_notification.create
          data:
            notification_id: "{{ this.entity_id }}"
            title: A request was denied
            message: "{{ summary }}"
      selector:
        action:

mode: single
max_exceeded: silent

variables:
  contracts: !input contracts
  ignored_reasons: !input ignored_reasons

triggers:
  - trigger: event
    event_type: gateway_bridge_request_denied

conditions:
  - condition: template
    value_template: >-
      {{ trigger.event.data.contract in contracts
         and trigger.event.data.reason not in ignored_reasons }}

actions:
  # The caller chooses the name, so it must not turn into a link or an image.
  - variables:
      summary: >-
        {% set denial = trigger.event.data if trigger.event is defined else
           {'contract': 'gem', 'reason': 'test', 'address': '127.0.0.1'} %}
        {% set name = (denial.get('username') or '')[:40] | regex_replace('[^\\w@. -]', '?') %}
        The {{ denial.contract }} API denied {{ '`' ~ name ~ '`' if name else 'a caller' }}
        at {{ denial.address }}: {{ denial.reason }}.
  # Run in parallel, so that a failing action does not cut the quiet time short.
  - parallel:
      - sequence: !input alert
      - delay: !input quiet_for
