play_sound:
  target: &speaker
    entity:
      integration: gateway_bridge
      domain: siren
  fields:
    sound:
      required: true
      example: doorbell1
      selector:
        select:
          translation_key: sound
          options:
            - alert1
            - alert2
            - alert3
            - alert4
            - alert5
            - doorbell1
            - doorbell2
            - doorbell3
            - doorbell4
            - doorbell5
            - alarm1
            - alarm2
            - alarm3
            - alarm4
            - alarm5
    volume: &volume
      default: 50
      selector:
        number:
          min: 0
          max: 100
          unit_of_measurement: "%"
    duration:
      default: 5
      selector:
        number:
          min: -1
          max: 1799
          mode: box
          unit_of_measurement: s

play_beep:
  target: *speaker
  fields:
    beep:
      required: true
      example: deviceDiscovered
      selector:
        select:
          options:
            - { value: bootComplete, label: Boot complete }
            - { value: networkConnected, label: Network connected }
            - { value: networkDisconnected, label: Network disconnected }
            - { value: systemShutdown, label: System shutdown }
            - { value: deviceDiscovered, label: Device discovered }
            - { value: systemArmed, label: System armed }
            - { value: systemDisarmed, label: System disarmed }
            - { value: factoryReset, label: Factory reset }
    volume: *volume

request_history:
  fields:
    config_entry_id: &entry
      required: true
      selector:
        config_entry:
          integration: gateway_bridge
    limit:
      default: 100
      selector:
        number:
          min: 1
          max: 1500
          mode: box
    denied_only:
      default: false
      selector:
        boolean:
    username: &text
      selector:
        text:
    entity_id:
      selector:
        entity:
    client_id: *text
    since: &moment
      selector:
        datetime:

list_clients:
  fields:
    config_entry_id: *entry

revoke_client:
  fields:
    config_entry_id: *entry
    client_id: &required_text
      required: true
      selector:
        text:

create_client:
  fields:
    config_entry_id: *entry
    name: *required_text
    password: &secret
      selector:
        text:
          type: password
    token: *secret
    access: &access
      selector:
        select:
          translation_key: access
          options:
            - read
            - control
            - manage
    scope: &scope
      selector:
        select:
          translation_key: scope
          options:
            - all
            - selected
    entities: &entities
      selector:
        entity:
          multiple: true
    labels: &labels
      selector:
        label:
          multiple: true
    areas: &areas
      selector:
        area:
          multiple: true
    valid_from: *moment
    valid_until: *moment
    requests_per_minute: &budget
      default: 6000
      selector:
        number:
          min: 1
          max: 1000000
          mode: box
    enabled:
      default: true
      selector:
        boolean:

update_client:
  fields:
    config_entry_id: *entry
    client_id: *required_text
    name: *text
    password: *secret
    token: *secret
    access: *access
    scope: *scope
    entities: *entities
    labels: *labels
    areas: *areas
    valid_from: *moment
    valid_until: *moment
    requests_per_minute: *budget
    enabled: &boolean
      selector:
        boolean:

list_timers:
  target: &timed
    entity:
      domain: [switch, light, input_boolean, fan, valve, humidifier, siren]

create_timer:
  target: *timed
  fields:
    name: &timer_name
      example: Morning
      selector:
        text:
    start:
      required: true
      example: "07:00"
      selector: &time_or_sun
        select:
          translation_key: sun_event
          custom_value: true
          options: [sunrise, sunset]
    start_offset: &sun_offset
      default: 0
      selector:
        number:
          min: -720
          max: 720
          mode: box
          unit_of_measurement: min
    start_action: &start_action
      selector:
        select:
          translation_key: timer_action
          options: ["on", "off"]
    end: &time
      example: "22:30"
      selector: *time_or_sun
    end_offset: *sun_offset
    end_action: &end_action
      selector:
        select:
          translation_key: timer_action
          options: ["on", "off", "none"]
    days: &days
      selector:
        select:
          translation_key: days
          multiple: true
          mode: list
          options: [mon, tue, wed, thu, fri, sat, sun]
    brightness: &timer_brightness
      selector:
        number:
          min: 1
          max: 100
          unit_of_measurement: "%"
    random_minutes: &random_minutes
      selector:
        number:
          min: 0
          max: 240
          mode: box
          unit_of_measurement: min
    first_date: &date
      selector:
        date:
    last_date: *date
    skipped_dates: &dates
      selector:
        text:
          type: date
          multiple: true
    enabled:
      default: true
      selector:
        boolean:

update_timer:
  target: *timed
  fields:
    timer_id: &timer_id
      required: true
      selector:
        number:
          min: 0
          mode: box
    name: *timer_name
    start: *time
    start_offset: *sun_offset
    start_action: *start_action
    end: *time
    end_offset: *sun_offset
    end_action: *end_action
    days: *days
    brightness: *timer_brightness
    random_minutes: *random_minutes
    first_date: *date
    last_date: *date
    skipped_dates: *dates
    enabled: *boolean

delete_timer:
  target: *timed
  fields:
    timer_id: *timer_id

run_macro:
  fields:
    config_entry_id: *entry
    macro:
      required: true
      example: movie_time
      selector:
        text:

send_command:
  fields:
    config_entry_id: *entry
    command:
      required: true
      example: set_level
      selector:
        text:
    zone: &row_id
      selector:
        number:
          min: 0
          mode: box
    device: *row_id
    level:
      selector:
        number:
          min: 0
          max: 100
    arguments:
      example: '{"input": "hdmi1"}'
      selector:
        object:

query:
  fields:
    config_entry_id: *entry
    table:
      required: true
      example: zone
      selector:
        text:
    where:
      example: '{"subsystem_id": 11}'
      selector:
        object:

add_camera:
  fields:
    config_entry_id: *entry
    name:
      required: true
      example: Front door
      selector:
        text:
    url:
      required: true
      example: rtsp://192.168.1.30:554/stream1
      selector:
        text:
    manufacturer:
      default: Generic
      selector:
        text:
    model:
      default: Camera
      selector:
        text:

remove_camera:
  fields:
    config_entry_id: *entry
    serial_number: *required_text

set_card:
  fields:
    config_entry_id: *entry
    card_id: *text
    label: *text
    url: &url
      selector:
        text:
          type: url
    size:
      selector:
        select:
          translation_key: card_size
          options: ["1x1", "2x1"]
    cast_url: *url
    drawer_url: *url

list_cards:
  fields:
    config_entry_id: *entry

delete_card:
  fields:
    config_entry_id: *entry
    card_id: *required_text

get_schedule:
  target:
    entity:
      integration: gateway_bridge
      domain: climate

set_schedule:
  target:
    entity:
      integration: gateway_bridge
      domain: climate
  fields:
    monday: &heating_day
      example: '[{"time": "00:00", "temperature": 17}, {"time": "06:30", "temperature": 21}]'
      selector:
        object:
          multiple: true
          label_field: time
          description_field: temperature
          fields:
            time:
              label: Start time
              required: true
              selector:
                time:
            temperature:
              label: Temperature
              required: true
              selector:
                number:
                  step: 0.5
                  mode: box
    tuesday: *heating_day
    wednesday: *heating_day
    thursday: *heating_day
    friday: *heating_day
    saturday: *heating_day
    sunday: *heating_day

irrigate:
  target:
    entity:
      integration: gateway_bridge
      domain: switch
  fields:
    duration:
      example: 600
      selector:
        number:
          min: 1
          max: 86399
          mode: box
          unit_of_measurement: s
    volume:
      selector:
        number:
          min: 1
          max: 100000
          mode: box
          unit_of_measurement: L
    count:
      default: 1
      selector:
        number:
          min: 1
          max: 100
          mode: box
    interval:
      default: 0
      selector:
        number:
          min: 0
          max: 86399
          mode: box
          unit_of_measurement: s

adopt_timers:
  target: *timed

export_timers:
  target: *timed

import_timers:
  target: *timed
  fields:
    timers:
      required: true
      example: '[{"name": "Evening", "start": "sunset", "end": "23:00"}]'
      selector:
        object:
    replace:
      default: false
      selector:
        boolean:

reset_wemo:
  target:
    entity:
      integration: gateway_bridge
  fields:
    what:
      required: true
      selector:
        select:
          translation_key: wemo_reset
          options: [rules, wifi, all]
    confirm:
      required: true
      selector:
        boolean:
    config_entry_id:
      selector:
        config_entry:
          integration: gateway_bridge

get_homekit_code:
  target:
    entity:
      integration: gateway_bridge
  fields:
    config_entry_id:
      selector:
        config_entry:
          integration: gateway_bridge

list_served_ids:
  fields:
    config_entry_id: *entry

set_served_id:
  fields:
    config_entry_id: *entry
    entity_id:
      required: true
      selector:
        entity:
    id: *required_text
    name:
      selector:
        text:
    channel:
      selector:
        text:
    replace: &unset
      default: false
      selector:
        boolean:

import_served_ids:
  fields:
    config_entry_id: *entry
    source_entry_id:
      selector:
        config_entry:
          integration: gateway_bridge
    ids:
      example: '[{"entity_id": "light.pendants", "id": 12, "name": "Pendants"}]'
      selector:
        object:
    dry_run:
      default: true
      selector:
        boolean:
    replace: *unset

release_served_id:
  fields:
    config_entry_id: *entry
    id: *required_text
