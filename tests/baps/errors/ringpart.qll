;;INCLUDE ringpart
