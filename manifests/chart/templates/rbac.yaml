apiVersion: v1
kind: ServiceAccount
metadata:
  name: hotdesk
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: hotdesk
rules:
  # Pools create and delete their own members.
  - apiGroups: [vmoperator.jdrupes.org]
    resources: [vms]
    verbs: [get, list, watch, create, patch, delete]
  - apiGroups: [vmoperator.jdrupes.org]
    resources: [vms/status, vmpools/status, vmimages/status]
    verbs: [patch]
  - apiGroups: [vmoperator.jdrupes.org]
    resources: [vmpools, vmimages]
    verbs: [get, list, watch]
  - apiGroups: [vmoperator.jdrupes.org]
    resources: [vmrequests]
    verbs: [get, list, watch, create, delete]
  # Secrets hold the display passwords and the session key.
  - apiGroups: ['']
    resources: [secrets]
    verbs: [get, list, watch, create, patch]
  # ConfigMaps hold the tiles that users chose and the sessions that were signed out.
  - apiGroups: ['']
    resources: [configmaps]
    verbs: [get, list, watch, create, patch, delete]
  - apiGroups: ['']
    resources: [pods]
    verbs: [get, list, watch, create, patch, delete]
  # Only wiping and renewing a pool's members needs delete.
  - apiGroups: ['']
    resources: [persistentvolumeclaims]
    verbs: [list, watch, create, patch, delete]
  - apiGroups: ['']
    resources: [services]
    verbs: [list, watch, create, patch, delete]
  # Each runner gets a service account. Without escalate and bind, its Role can have only rights listed here.
  - apiGroups: ['']
    resources: [serviceaccounts]
    verbs: [list, watch, create]
  - apiGroups: [rbac.authorization.k8s.io]
    resources: [roles, rolebindings]
    verbs: [list, watch, create, patch]
  # The Lease is for leader election. RBAC cannot limit create to one resource name.
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [create]
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    resourceNames: [hotdesk]
    verbs: [get, update]
  # The cluster's warnings say why a pod does not get its volumes.
  - apiGroups: ['']
    resources: [events]
    verbs: [list, watch, create]
  # Each VM that is in use has a budget, which makes a drain wait.
  - apiGroups: [policy]
    resources: [poddisruptionbudgets]
    verbs: [list, watch, create, delete]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: hotdesk
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: Role
  name: hotdesk
subjects:
  - kind: ServiceAccount
    name: hotdesk
    namespace: {{ .Release.Namespace | quote }}
