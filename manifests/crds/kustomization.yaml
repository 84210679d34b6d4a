# Made by "npm run generate" from the schemas in operator/src/model.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - vms.yaml
  - vmpools.yaml
  - vmrequests.yaml
  - vmimages.yaml
