"""The pipeline mapper: which instances of which stages run on which servers."""
