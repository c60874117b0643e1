"""How a result depends on its inputs."""
