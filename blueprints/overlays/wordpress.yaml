name: wordpress
signs:
  wp-config-sample.php: DB_NAME
  wp-login.php: WordPress
  compose.yaml: "image: ['\"]?wordpress\\b"
  docker-compose.yml: "image: ['\"]?wordpress\\b"
port: 80
healthPath: /wp-login.php
generated: [WORDPRESS_DB_PASSWORD]
compose:
  services:
    wordpress:
      image: wordpress:6-apache
      ports: ["80"]
      depends_on: [db]
      volumes: ["site:/var/www/html"]
      environment:
        {
          WORDPRESS_DB_HOST: db,
          WORDPRESS_DB_USER: wordpress,
          WORDPRESS_DB_NAME: wordpress,
          WORDPRESS_DB_PASSWORD: "${WORDPRESS_DB_PASSWORD}",
        }
    db:
      image: mariadb:11
      volumes: ["db:/var/lib/mysql"]
      environment:
        {
          MARIADB_DATABASE: wordpress,
          MARIADB_USER: wordpress,
          MARIADB_PASSWORD: "${WORDPRESS_DB_PASSWORD}",
          MARIADB_RANDOM_ROOT_PASSWORD: "1",
        }
  volumes: { site: {}, db: {} }
notes:
  - Open the address at once and finish the installation, since whoever gets there first becomes the administrator.
  - This runs the official WordPress image. Themes and plugins in the repository are not installed.
