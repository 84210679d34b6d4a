apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

namespace: hotdesk

# The runners take their image from the portal's pod, so this entry sets the image of both.
images:
  - name: hotdesk
    newName: hotdesk

# The files are listed one by one, because kubectl before 1.21 accepts no folders here.
resources:
  - crds/vms.yaml
  - crds/vmpools.yaml
  - crds/vmrequests.yaml
  - crds/vmimages.yaml
  - base/namespace.yaml
  - base/rbac.yaml
  - base/node-rbac.yaml
  - base/deployment.yaml
  - base/service.yaml
  - base/budget.yaml
  - base/network-policy.yaml
