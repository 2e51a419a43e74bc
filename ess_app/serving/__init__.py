"""The web server: who may connect, and what each browser keeps."""
