# Our own account. Home Assistant rates only the integrations that are part of it.
rules:
  # Bronze
  action-setup: done
  appropriate-polling:
    status: done
    comment: Each system's page gives its intervals, and the reasons for them.
  brands:
    status: done
    comment: A custom integration carries its icon itself, in brand/.
  common-modules:
    status: done
    comment: The coordinator and the base entity are in connect/.
  config-flow: done
  config-flow-test-coverage:
    status: done
    comment: >-
      The full test run fails unless every line and branch of config_flow.py, repairs.py
      and the flows/ folders is run. The two account forms in serve/contracts/ are
      covered too, outside that check.
  dependency-transparency: done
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
      An iHost and a WeMo are known by their own ids. GEM, IzoT and the Open Wemo
      Bridge tell none, so a second entry is refused by its address.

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
      announcement.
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
    comment: The detail that a message quotes is in English, or in the gateway's words.
  icon-translations: done
  reconfiguration-flow:
    status: done
    comment: A served API has no connection to change, and is sent to its options.
  repair-issues: done
  stale-devices:
    status: done
    comment: >-
      A device that leaves a whole list is removed. An IzoT Server's list can lack a
      device that comes back, so there the user deletes it.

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
    comment: Every client is handed Home Assistant's session. pywemo takes none.
  strict-typing: done
