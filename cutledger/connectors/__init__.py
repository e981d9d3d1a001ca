"""Programs that keep an ERP and Cutledger in step. They use only the REST API, through `cutledger.client`."""
