# Several nodes on your own Kafka: kubectl apply -k deploy
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - kubernetes/deployment.yaml
  - kubernetes/service.yaml
  - kubernetes/disruption-budget.yaml

images:
  - name: coldroute
    newName: registry.example.com/coldroute
    newTag: 0.1.0

# A changed fleet file or setting gives its map a new name, which restarts the nodes.
configMapGenerator:
  - name: coldroute-fleets
    files: [fleets/example.toml]
  - name: coldroute-settings
    literals:
      - COLDROUTE_KAFKA=kafka:9092
      - COLDROUTE_PROCESSES=2
