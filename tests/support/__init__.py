"""What tests share: outside files, independent implementations, random rates, a browser."""
