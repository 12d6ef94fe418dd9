name: A device is missing or incomplete
description: The gateway knows a device, or a feature of one, that Home Assistant does not show.
labels: [device]
body:
  - type: input
    id: device
    attributes:
      label: Device
      description: Its maker and model, and its name on the gateway.
    validations:
      required: true
  - type: textarea
    id: missing
    attributes:
      label: What is missing
      description: What the gateway's own app shows or controls, with the values that it shows right now.
    validations:
      required: true
  - type: textarea
    id: diagnostics
    attributes:
      label: Diagnostics
      description: >-
        Choose **Download diagnostics** on the device's page, and drop the file here. If the device has no
        page, use the entry's ⋮ menu under **Settings → Devices & services → Gateway Bridge**. Passwords and tokens are left out of it, but the names
        of your devices are not, so read it first.
    validations:
      required: true
