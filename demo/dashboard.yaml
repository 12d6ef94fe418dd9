views:
  - title: Demo home
    type: sections
    max_columns: 3
    sections:
      - type: grid
        column_span: 2
        cards:
          - { type: heading, heading: Power, icon: "mdi:flash" }
          - type: history-graph
            hours_to_show: 0.05
            grid_options: { columns: full, rows: 5 }
            entities:
              - { entity: sensor.dishwasher_power, name: Dishwasher (iHost) }
              - { entity: sensor.pond_pump_power, name: Pond pump (IzoT) }
              - { entity: sensor.laundry_power, name: Laundry (WeMo) }
              - { entity: sensor.dryer_power, name: Dryer (Open Wemo) }

      - type: grid
        cards:
          - { type: heading, heading: Energy today, icon: "mdi:lightning-bolt" }
          - type: history-graph
            hours_to_show: 0.05
            grid_options: { columns: full, rows: 5 }
            entities:
              - { entity: sensor.laundry_energy_today, name: Laundry (WeMo) }
              - { entity: sensor.dryer_energy_today, name: Dryer (Open Wemo) }

      - type: grid
        cards:
          - { type: heading, heading: SONOFF iHost, icon: "mdi:router-wireless" }
          - { type: tile, entity: switch.dishwasher }
          - { type: tile, entity: light.shelf_strip }
          - { type: tile, entity: climate.radiator }
          - { type: tile, entity: cover.bedroom_curtain }
          - { type: tile, entity: binary_sensor.front_door_opening, name: Front door }
          - { type: tile, entity: alarm_control_panel.ihost_security, name: Security }

      - type: grid
        cards:
          - { type: heading, heading: GEM, icon: "mdi:home-automation" }
          - { type: tile, entity: light.living_room_sofa_lamp }
          - { type: tile, entity: fan.bedroom_ceiling_fan }
          - { type: tile, entity: lock.living_room_front_door }
          - { type: tile, entity: cover.outside_garage_door }
          - { type: tile, entity: switch.kitchen_coffee_machine }
          - { type: tile, entity: button.gem_good_night, name: Good Night, hide_state: true }

      - type: grid
        cards:
          - { type: heading, heading: IzoT Server, icon: "mdi:lan" }
          - { type: tile, entity: switch.pond_pump }
          - { type: tile, entity: light.colour_lamp }
          - { type: tile, entity: light.porch_lamp }
          - { type: tile, entity: light.stair_light }
          - { type: tile, entity: sensor.hall_sensor_temperature, name: Hall }
          - { type: tile, entity: binary_sensor.hall_sensor_occupancy, name: Occupancy }

      - type: grid
        cards:
          - { type: heading, heading: WeMo plugs, icon: "mdi:power-socket-us" }
          - { type: tile, entity: switch.laundry }
          - { type: tile, entity: sensor.laundry_status, name: Load }
          - { type: tile, entity: light.dining_room }
          - { type: tile, entity: switch.laundry_timer_cheap_rate, name: Cheap rate }
          - { type: tile, entity: sensor.laundry_time_on_today, name: On today }
          - { type: tile, entity: sensor.laundry_energy, name: Energy }

      - type: grid
        cards:
          - { type: heading, heading: Open Wemo Bridge, icon: "mdi:bridge" }
          - { type: tile, entity: switch.dryer }
          - { type: tile, entity: switch.floor_lamp }
          - { type: tile, entity: switch.porch }
          - { type: tile, entity: light.landing }
          - { type: tile, entity: sensor.dryer_status, name: Load }
          - { type: tile, entity: binary_sensor.hall_motion_motion, name: Hall }

      - type: grid
        cards:
          - { type: heading, heading: Served through the APIs, icon: "mdi:export" }
          - { type: tile, entity: input_boolean.coffee_maker }
          - { type: tile, entity: light.desk_lamp }
          - { type: tile, entity: cover.study_blind }
          - { type: tile, entity: climate.study_thermostat }
          - { type: tile, entity: sensor.ihost_api_requests, name: iHost API }
          - { type: tile, entity: switch.kettle, name: Add-on's kettle }
