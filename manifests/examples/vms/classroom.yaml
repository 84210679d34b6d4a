# A pool of thirty desktops. Five spares are booted in advance, and each desktop is wiped for its next student.
apiVersion: vmoperator.jdrupes.org/v1
kind: VmPool
metadata:
  name: classroom
spec:
  displayName: Classroom
  permissions:
    - { role: student, may: [accessConsole, reset] }
  retention: PT15M
  loginOnAssignment: true
  size: 30
  warm: 5
  wipeOnRelease: true
  template:
    permissions:
      - { role: teacher, may: ['*'] }
    idleTimeout: PT1H
    untouchedTimeout: PT45M
    vm:
      maximumCpus: 2
      maximumRam: 4Gi
      networks: [{ user: {} }]
      display: { spice: { port: auto } }
      disks:
        - baseImage: classroom.qcow2 # on one host
          volumeClaimTemplate:
            spec:
              dataSource: { kind: PersistentVolumeClaim, name: classroom-image } # on Kubernetes
              resources: { requests: { storage: 40Gi } }
