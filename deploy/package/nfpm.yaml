# The script beside this file sets ARCH, VERSION and STAGE.
name: springbench
arch: ${ARCH}
version: ${VERSION}
version_schema: none
section: science
maintainer: The springbench project
description: |-
  Controller for a spring test bench
  Tests springs by GOST 3057-90, OST 1 11208-73, OST 1 14001-81 and DIN 2098,
  stores the results and publishes them over MQTT.
depends: [systemd, udev]
recommends: [ca-certificates]
scripts:
  postinstall: deploy/package/postinst
  preremove: deploy/package/prerm
  postremove: deploy/package/postrm
contents:
  - {expand: true, src: "${STAGE}/springbench", dst: /usr/bin/springbench}
  - {expand: true, src: "${STAGE}/deploy/package/springbench.service", dst: /lib/systemd/system/springbench.service}
  - {expand: true, src: "${STAGE}/deploy/package/sysusers.conf", dst: /usr/lib/sysusers.d/springbench.conf}
  - {expand: true, src: "${STAGE}/deploy/package/tmpfiles.conf", dst: /usr/lib/tmpfiles.d/springbench.conf}
  - {expand: true, src: "${STAGE}/examples/rig.toml", dst: /etc/springbench/rig.toml, type: "config|noreplace"}
  - {expand: true, src: "${STAGE}/deploy/package/default", dst: /etc/default/springbench, type: "config|noreplace"}
  - {expand: true, src: "${STAGE}/deploy/package/70-springbench.rules",
     dst: /etc/udev/rules.d/70-springbench.rules, type: "config|noreplace"}
  - {expand: true, src: "${STAGE}/deploy/package/rig-is-edited", dst: /usr/lib/springbench/rig-is-edited}
  - {expand: true, src: "${STAGE}/deploy/package/kiosk", dst: /usr/lib/springbench/kiosk}
  - {expand: true, src: "${STAGE}/deploy/package/springbench-kiosk.desktop",
     dst: /usr/share/springbench/springbench-kiosk.desktop}
  - {expand: true, src: "${STAGE}/completion/springbench.bash", dst: /usr/share/bash-completion/completions/springbench}
  - {expand: true, src: "${STAGE}/completion/springbench.zsh", dst: /usr/share/zsh/vendor-completions/_springbench}
  - {expand: true, src: "${STAGE}/completion/springbench.fish",
     dst: /usr/share/fish/vendor_completions.d/springbench.fish}
  - {expand: true, src: "${STAGE}/examples", dst: /usr/share/springbench/examples, type: "tree"}
  - {expand: true, src: "${STAGE}/deploy/mosquitto", dst: /usr/share/springbench/mosquitto, type: "tree"}
  - {expand: true, src: "${STAGE}/deploy/nats", dst: /usr/share/springbench/nats, type: "tree"}
  - {expand: true, src: "${STAGE}/deploy/node-red", dst: /usr/share/springbench/node-red, type: "tree"}
  - {expand: true, src: "${STAGE}/deploy/schemas", dst: /usr/share/springbench/schemas, type: "tree"}
  - {expand: true, src: "${STAGE}/docs", dst: /usr/share/doc/springbench, type: "tree"}
