inline const char *nested_name() { return __FILE__; }
