blueprint:
  name: A doorbell on the iHost's speaker
  description: >-
    Plays a sound on an iHost when a button is pressed. It does not ring when the button
    becomes available again after a restart or a lost connection.
  domain: automation
  input:
    button:
      name: Button
      description: A button's event entity, or a binary sensor that turns on.
      selector:
        entity:
          filter:
            domain: [event, binary_sensor]
    speaker:
      name: Speaker
      selector:
        entity:
          filter:
            integration: gateway_bridge
            domain: siren
    sound:
      name: Sound
      default: doorbell1
      selector:
        select:
          options: [doorbell1, doorbell2, doorbell3, doorbell4, doorbell5]
    volume:
      name: Volume
      default: 70
      selector:
        number:
          min: 0
          max: 100
          unit_of_measurement: "%"
    duration:
      name: Duration
      description: Further presses within this time are ignored.
      default: 5
      selector:
        number:
          min: 1
          max: 60
          unit_of_measurement: s

mode: single
max_exceeded: silent

triggers:
  - trigger: state
    entity_id: !input button
    not_from: unavailable
    not_to: [unavailable, unknown, "off"]

conditions:
  # Leaving "unknown" is an event entity's first press, but only a sensor's first reading.
  - condition: template
    value_template: >-
      {{ trigger.from_state is not none and trigger.to_state is not none
         and (trigger.to_state.domain == 'event' or trigger.from_state.state == 'off') }}

actions:
  - action: gateway_bridge.play_sound
    target:
      entity_id: !input speaker
    data:
      sound: !input sound
      volume: !input volume
      duration: !input duration
  - delay:
      seconds: !input duration
