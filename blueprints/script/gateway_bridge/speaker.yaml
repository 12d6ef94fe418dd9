blueprint:
  name: iHost speaker
  description: >-
    Plays the sounds that callers request from the served iHost API on a media player.
    Create a script from this, and select it as the speaker script in the API's options.
    Each kind of sound is a media address or a text to speak; leave one empty for silence.
    Any new request stops a repeating sound, even if the new sound is silent.
  domain: script
  input:
    player:
      name: Media player
      description: Its volume is set to the caller's, and is not restored afterwards.
      selector:
        entity:
          filter:
            domain: media_player
    voice:
      name: Voice
      description: The text-to-speech entity for texts. Without it, only media are played.
      default: ""
      selector:
        entity:
          filter:
            domain: tts
    alert:
      name: Alerts
      description: >-
        For alert1 to alert5: a text, or an address such as
        media-source://media_source/local/alert.mp3.
      default: Attention.
      selector:
        text:
    doorbell:
      name: Doorbells
      description: For doorbell1 to doorbell5.
      default: Someone is at the door.
      selector:
        text:
    alarm:
      name: Alarms
      description: For alarm1 to alarm5.
      default: Alarm!
      selector:
        text:
    beep:
      name: Beeps
      description: For the short system sounds, such as systemArmed.
      default: ""
      selector:
        text:
    repeat_every:
      name: Repeat every
      description: A sound starts again this often until its countdown is over.
      default: 5
      selector:
        number:
          min: 1
          max: 600
          unit_of_measurement: s
          mode: box

# A new request replaces the sound that is playing.
mode: restart

variables:
  player: !input player
  voice: !input voice
  repeat_every: !input repeat_every
  contents:
    alert: !input alert
    doorbell: !input doorbell
    alarm: !input alarm
    beep: !input beep

sequence:
  - variables:
      family: "{{ 'beep' if type == 'play_beep' else name[:-1] }}"
      level: "{{ 0 if muted else volume * system_volume / 10000 }}"
      is_media: "{{ '://' in contents[family] }}"
      endless: "{{ countdown | default(0) == -1 }}"
      ends: "{{ now().timestamp() + countdown | default(0) }}"
  - if: "{{ level == 0 }}"
    then:
      # A caller sends volume 0 to stop a sound. Muting alone must not stop other media.
      - condition: template
        value_template: "{{ volume == 0 }}"
      - action: media_player.media_stop
        target:
          entity_id: !input player
    else:
      - condition: template
        value_template: "{{ is_media or (contents[family] != '' and voice != '') }}"
      - action: media_player.volume_set
        continue_on_error: true
        target:
          entity_id: !input player
        data:
          volume_level: "{{ level }}"
      - repeat:
          sequence:
            - if: "{{ is_media }}"
              then:
                - action: media_player.play_media
                  target:
                    entity_id: !input player
                  data:
                    media_content_id: "{{ contents[family] }}"
                    media_content_type: music
              else:
                - action: tts.speak
                  target:
                    entity_id: "{{ voice }}"
                  data:
                    media_player_entity_id: !input player
                    message: "{{ contents[family] }}"
            - delay: >-
                {{ repeat_every if endless
                   else [0, [repeat_every, ends - now().timestamp()] | min] | max }}
          until: "{{ not endless and now().timestamp() >= ends - 0.1 }}"
      - condition: template
        value_template: "{{ countdown | default(0) > 0 }}"
      - action: media_player.media_stop
        target:
          entity_id: !input player
