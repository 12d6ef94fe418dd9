name: Something does not work
description: A fault in a connection or in a served API.
labels: [bug]
body:
  - type: textarea
    id: problem
    attributes:
      label: What happened
      description: What you did, what you expected, and what happened instead.
    validations:
      required: true
  - type: dropdown
    id: system
    attributes:
      label: Which part
      multiple: true
      options:
        - Connected iHost or eWeLink CUBE
        - Connected GEM
        - Connected IzoT Server
        - Connected Open Wemo Bridge
        - Connected WeMo plug
        - Served iHost API
        - Served GEM API
        - Served IzoT API
        - Served Open Wemo API
        - Installing or updating
    validations:
      required: true
  - type: input
    id: versions
    attributes:
      label: Versions
      description: The versions of Gateway Bridge, Home Assistant, and the gateway's firmware or the calling program.
    validations:
      required: true
  - type: textarea
    id: diagnostics
    attributes:
      label: Diagnostics
      description: >-
        Open **Settings → Devices & services → Gateway Bridge**, choose **Download diagnostics** in the
        entry's ⋮ menu, and drop the file here. Passwords and tokens are left out of it, but the names
        of your devices are not, so read it first. If there is no entry yet, say so.
    validations:
      required: true
  - type: textarea
    id: log
    attributes:
      label: Debug log
      description: >-
        Choose **Enable debug logging** on the integration's page, make the fault happen, and disable it
        again to download the log. It also holds other integrations' lines, so read it first.
