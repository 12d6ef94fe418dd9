blueprint:
  name: Tell me when the appliance has finished
  description: >-
    Runs your actions once when an appliance finishes and its power drops. It ignores
    pauses between cycles, short bursts of power and a plug that goes offline. It also
    notices an appliance that is already running when you save the automation or when
    Home Assistant starts.
  domain: automation
  input:
    power_sensor:
      name: Power sensor
      description: The power of the appliance's plug, in watts.
      selector:
        entity:
          filter:
            domain: sensor
            device_class: power
    threshold:
      name: Threshold
      description: >-
        The appliance is running while it draws more than this. Leave it empty to use
        the standby threshold of a WeMo Insight, or 8 W with any other plug.
      # The editor shows no input box if the default is null.
      default: ""
      selector:
        number:
          min: 0
          max: 500
          step: 0.5
          unit_of_measurement: W
          mode: box
    running_for:
      name: Running for
      description: How long it must draw power before it counts as running.
      default:
        minutes: 1
      selector:
        duration:
    quiet_for:
      name: Quiet for
      description: >-
        How long the power must stay low before the appliance counts as finished. Make
        this longer than the longest pause in its programme.
      default:
        minutes: 3
      selector:
        duration:
    finished:
      name: Actions
      description: What to do. The variable `appliance` holds the name of the device.
      default:
        - action: persistent_notification.create
          data:
            message: "{{ appliance }} has finished."
      selector:
        action:

mode: single
max_exceeded: silent

trigger_variables:
  power_sensor: !input power_sensor
  threshold: !input threshold

variables:
  appliance: "{{ device_name(power_sensor) or state_attr(power_sensor, 'friendly_name') }}"

triggers:
  - trigger: template
    value_template: &running >-
      {% set standby = device_entities(device_id(power_sensor) or '')
           | select('in', integration_entities('gateway_bridge'))
           | select('match', 'number') | select('is_state_attr', 'device_class', 'power')
           | map('states') | first | default(none) %}
      {{ states(power_sensor) | float(0) > threshold | float(standby | float(8)) }}
    for: !input running_for
  # The trigger above needs a change, so it misses an appliance that is already running.
  - trigger: event
    event_type: automation_reloaded
    id: loaded
  - trigger: homeassistant
    event: start
    id: loaded

conditions:
  - condition: template
    value_template: *running

actions:
  - if:
      - condition: trigger
        id: loaded
    then:
      - wait_template: &quiet >-
          {% set standby = device_entities(device_id(power_sensor) or '')
               | select('in', integration_entities('gateway_bridge'))
               | select('match', 'number') | select('is_state_attr', 'device_class', 'power')
               | map('states') | first | default(none) %}
          {{ states(power_sensor) | is_number
             and states(power_sensor) | float <= threshold | float(standby | float(8)) }}
        timeout: !input running_for
      - if: "{{ wait.completed }}"
        then:
          - stop: It was only a short burst of power.
  - wait_for_trigger:
      - trigger: template
        value_template: *quiet
        for: !input quiet_for
  - sequence: !input finished
