"""The closure of edges that arrive one by one."""
