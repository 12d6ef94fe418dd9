"""The gateway APIs, as clients and as servers. Nothing here imports Home Assistant."""
