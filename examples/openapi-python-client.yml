# For `openapi-python-client generate --config`. Without it, the client drops the replies of these kinds.
content_type_overrides:
  application/pdf: application/octet-stream
  image/svg+xml: application/octet-stream
  image/vnd.dxf: application/octet-stream
