apiVersion: v2
name: levee
description: Levee's detector and monitoring, and templates that add its sidecar to your own chart
version: 0.1.0
appVersion: 0.1.0
kubeVersion: ">=1.30.0-0"
