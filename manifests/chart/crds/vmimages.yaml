# Made by "npm run generate" from the schemas in operator/src/model.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: vmimages.vmoperator.jdrupes.org
spec:
  group: vmoperator.jdrupes.org
  scope: Namespaced
  names:
    kind: VmImage
    listKind: VmImageList
    plural: vmimages
    singular: vmimage
  versions:
    - name: v1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Master
          type: string
          jsonPath: .spec.masterVm
        - name: Current
          type: integer
          jsonPath: .status.current
        - name: Failure
          type: string
          jsonPath: .status.failure.message
          priority: 1
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
      schema:
        openAPIV3Schema:
          description: The versions of a master VM's disks, with which other VMs begin.
          type: object
          properties:
            apiVersion:
              type: string
            kind:
              type: string
            metadata:
              type: object
            spec:
              description: The master, and who may publish it.
              type: object
              x-kubernetes-preserve-unknown-fields: true
              required:
                - masterVm
              properties:
                masterVm:
                  description: The VM from whose disks the versions are made.
                  type: string
                keep:
                  description: How many versions to keep, at most 100. Those that are in use stay too.
                  default: 3
                  type: integer
                permissions:
                  description: Who may publish.
                  default: []
                  type: array
                  items:
                    type: object
                    x-kubernetes-preserve-unknown-fields: true
                    properties:
                      user:
                        description: The user who is granted this. Give either user or role.
                        type: string
                      role:
                        description: The role that is granted this.
                        type: string
                      may:
                        description: publish also allows rolling back, and renewing members. "*" is the same.
                        default:
                          - publish
                        type: array
                        items:
                          type: string
                          enum:
                            - publish
                            - "*"
                  maxItems: 100000
                trial:
                  description: The trial boot of a new version.
                  default: {}
                  type: object
                  x-kubernetes-preserve-unknown-fields: true
                  properties:
                    waitFor:
                      description: What counts as booted. By default, what the members need and the master has shown.
                      type: string
                      enum:
                        - loginAgent
                        - guestAgent
                        - diskActivity
                    timeout:
                      description: "How long to wait: an ISO 8601 duration of at most two hours."
                      default: PT5M
                      type: string
            status:
              description: The versions, and which of them is current. Hotdesk writes it.
              default: {}
              type: object
              x-kubernetes-preserve-unknown-fields: true
              properties:
                observedGeneration:
                  description: The metadata.generation that the controller last acted on.
                  type: integer
                current:
                  description: The version with which new disks begin.
                  type: integer
                versions:
                  description: The versions, oldest first.
                  default: []
                  type: array
                  items:
                    type: object
                    x-kubernetes-preserve-unknown-fields: true
                    required:
                      - version
                      - createdAt
                      - by
                      - note
                      - bytes
                    properties:
                      version:
                        description: Its number, from 1.
                        type: integer
                      createdAt:
                        description: When it was published.
                        type: string
                      by:
                        description: Who published it.
                        type: string
                      note:
                        description: What they said about it.
                        type: string
                      bytes:
                        description: The space that it takes.
                        type: number
                      bootSign:
                        description: What showed that it had booted in its trial.
                        type: string
                        enum:
                          - loginAgent
                          - guestAgent
                          - diskActivity
                      sharesIdentity:
                        description: Whether it kept the master's machine id in its trial.
                        type: boolean
                lastVersion:
                  description: The highest number that a version has had.
                  default: 0
                  type: integer
                discarded:
                  description: Versions beyond keep whose files are yet to be deleted.
                  default: []
                  type: array
                  items:
                    type: integer
                surveyed:
                  description: True once a job has looked for versions that already exist.
                  type: boolean
                job:
                  description: The work that is to be done once the master is stopped.
                  type: object
                  x-kubernetes-preserve-unknown-fields: true
                  required:
                    - id
                  properties:
                    id:
                      description: Names the job.
                      type: string
                    publication:
                      description: Absent if the job only tidies up.
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
                      required:
                        - by
                        - note
                      properties:
                        by:
                          description: Who asked to publish.
                          type: string
                        note:
                          description: What they said about it.
                          type: string
                failure:
                  description: Why the latest attempt to publish, or to tidy up, has failed.
                  type: object
                  x-kubernetes-preserve-unknown-fields: true
                  required:
                    - message
                    - at
                  properties:
                    message:
                      description: What went wrong.
                      type: string
                    picture:
                      description: "The screen at the end of a failed trial boot: a PNG in base64."
                      type: string
                    at:
                      description: When the job ended.
                      type: string
                    publication:
                      description: Absent if the job was only to tidy up.
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
                      required:
                        - by
                        - note
                      properties:
                        by:
                          description: Who asked to publish.
                          type: string
                        note:
                          description: What they said about it.
                          type: string
                conditions:
                  description: The conditions of the image.
                  default: []
                  type: array
                  items:
                    type: object
                    x-kubernetes-preserve-unknown-fields: true
                    properties:
                      type:
                        default: ""
                        type: string
                      status:
                        default: "False"
                        type: string
                      reason:
                        default: ""
                        type: string
                      message:
                        default: ""
                        type: string
                      lastTransitionTime:
                        type: string
                      observedGeneration:
                        type: integer
          x-kubernetes-validations:
            - rule: has(self.status) || !has(self.spec) || !has(self.spec.permissions) || (self.spec.permissions.all(x,
                has(x.user) != has(x.role)))
              message: "spec.permissions: give either user or role in each item"
            - rule: "!has(self.spec) || !has(self.spec.permissions) || (self.spec.permissions.all(x, has(x.user) !=
                has(x.role))) || !(!has(oldSelf.spec) || !has(oldSelf.spec.permissions) ||
                (oldSelf.spec.permissions.all(x, has(x.user) != has(x.role))))"
              message: "spec.permissions: give either user or role in each item"
            - rule: has(self.status) || !has(self.spec) || !has(self.spec.keep) || (self.spec.keep >= 1 && self.spec.keep <=
                100)
              message: "spec.keep: give a number from 1 to 100"
            - rule: "!has(self.spec) || !has(self.spec.keep) || (self.spec.keep >= 1 && self.spec.keep <= 100) ||
                !(!has(oldSelf.spec) || !has(oldSelf.spec.keep) || (oldSelf.spec.keep >= 1 &&
                oldSelf.spec.keep <= 100))"
              message: "spec.keep: give a number from 1 to 100"
