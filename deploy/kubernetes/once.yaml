# Set the image and --etcd, which must not be the etcd of Kubernetes itself. Then:
#   once token add --tokens tokens.toml --role write ci
#   kubectl create secret generic once-tokens --from-file=tokens.toml
#   kubectl apply -f once.yaml
# Agents use ONCE_REMOTE=grpc://once:7878.
apiVersion: v1
kind: Service
metadata:
  name: once
spec:
  selector: { app: once }
  ports:
    - { name: grpc, port: 7878, targetPort: grpc }
    - { name: http, port: 7879, targetPort: http }
---
# Gives each node a name of its own.
apiVersion: v1
kind: Service
metadata:
  name: once-nodes
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: { app: once }
  ports:
    - { name: grpc, port: 7878, targetPort: grpc }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: once
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app: once }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: once
spec:
  serviceName: once-nodes
  replicas: 3
  podManagementPolicy: Parallel
  minReadySeconds: 10
  selector:
    matchLabels: { app: once }
  template:
    metadata:
      labels: { app: once }
    spec:
      terminationGracePeriodSeconds: 45
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        fsGroup: 10001
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app: once }
      containers:
        - name: once
          image: once:0.4.0
          args:
            - server
            - --dir=/data
            - --listen=0.0.0.0:7878
            - --http=0.0.0.0:7879
            - --max-size=150G
            - --tokens=/etc/once/tokens.toml
            - --etcd=http://etcd:2379
            - --advertise=$(POD).once-nodes.$(NAMESPACE).svc:7878
            # Two copies then never share a machine.
            - --zone=$(MACHINE)
          env:
            - { name: POD, valueFrom: { fieldRef: { fieldPath: metadata.name } } }
            - { name: NAMESPACE, valueFrom: { fieldRef: { fieldPath: metadata.namespace } } }
            - { name: MACHINE, valueFrom: { fieldRef: { fieldPath: spec.nodeName } } }
          ports:
            - { name: grpc, containerPort: 7878 }
            - { name: http, containerPort: 7879 }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 2
          resources:
            requests: { cpu: "1", memory: 2Gi }
            limits: { memory: 2Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: data, mountPath: /data }
            - { name: tokens, mountPath: /etc/once, readOnly: true }
      volumes:
        - name: tokens
          secret: { secretName: once-tokens }
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 200Gi }
