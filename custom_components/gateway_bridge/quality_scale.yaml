# A self-assessment. Home Assistant rates only its built-in integrations.
rules:
  # Bronze
  action-setup: done
  appropriate-polling:
    status: done
    comment: Each system's page gives its intervals, and the reasons for them.
  brands:
    status: done
    comment: A custom integration ships its own icon, in brand/.
  common-modules: done
  config-flow: done
  config-flow-test-coverage:
    status: done
    comment: >-
      The full test run fails unless every line and branch of the flow modules and
      repairs.py is run. The GEM and IzoT account forms, the iHost token form and the WeMo
      timer repairs are tested too, but are outside that check.
  dependency-transparency:
    status: done
    comment: >-
      The requirements are pywemo and async-timeout. The clients and servers of the four
      APIs are in protocols/, which imports nothing from Home Assistant. A built-in
      integration would have to publish them as a library.
  docs-actions: done
  docs-conditions:
    status: exempt
    comment: The integration has no conditions of its own.
  docs-high-level-description: done
  docs-installation-instructions: done
  docs-removal-instructions: done
  docs-triggers:
    status: exempt
    comment: The integration has no triggers of its own.
  entity-event-setup: done
  entity-unique-id: done
  has-entity-name: done
  runtime-data: done
  test-before-configure: done
  test-before-setup:
    status: done
    comment: >-
      A gateway that does not answer puts its entry into retry. A WeMo's entry loads
      with unavailable entities instead, so that its timers run as soon as it is back.
  unique-config-entry:
    status: done
    comment: >-
      An iHost and a WeMo are identified by their own IDs. GEM, IzoT and the Open Wemo
      Bridge report no ID, so a second entry with the same address is refused, and the
      flow warns if another entry lists the same devices.

  # Silver
  action-exceptions: done
  config-entry-unloading: done
  docs-configuration-parameters: done
  docs-installation-parameters: done
  entity-unavailable: done
  integration-owner:
    status: todo
    comment: The manifest's code owner is a placeholder until the repository is public.
  log-when-unavailable: done
  parallel-updates: done
  reauthentication-flow:
    status: done
    comment: For every connection but a direct WeMo, which has no credentials.
  test-coverage:
    status: done
    comment: The full test run fails below 96% of lines and branches.

  # Gold
  devices: done
  diagnostics: done
  discovery:
    status: done
    comment: >-
      An iHost is found by zeroconf and a WeMo by SSDP. The other systems document no
      way to discover them.
  discovery-update-info: done
  docs-data-update: done
  docs-examples: done
  docs-known-limitations: done
  docs-supported-devices: done
  docs-supported-functions: done
  docs-troubleshooting: done
  docs-use-cases: done
  dynamic-devices: done
  entity-category: done
  entity-device-class: done
  entity-disabled-by-default: done
  entity-translations: done
  exception-translations:
    status: done
    comment: >-
      Every message is translated. The detail that it quotes can be a gateway's own text,
      or a technical reason in English.
  icon-translations: done
  reconfiguration-flow:
    status: done
    comment: A served API has no connection to change, so its flow points to its options.
  repair-issues: done
  stale-devices:
    status: done
    comment: >-
      A device is removed when a complete device list no longer has it. An IzoT Server
      can omit a device temporarily, so the user deletes IzoT devices by hand.

  # Platinum
  async-dependency:
    status: exempt
    comment: >-
      Every HTTP client and server is asynchronous. Direct WeMo plugs go through pywemo,
      the library of Home Assistant's own integration, which blocks: each plug has a
      thread of its own, outside the shared executor. Home Assistant itself grants no
      exemption from this rule.
  inject-websession:
    status: done
    comment: Every HTTP client uses Home Assistant's session. pywemo does not accept one.
  strict-typing: done
