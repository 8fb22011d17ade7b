"""The model, written once. It knows nothing of files, studies or engines."""
