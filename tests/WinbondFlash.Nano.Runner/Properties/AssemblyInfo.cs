using System.Reflection;

[assembly: AssemblyTitle("WinbondFlash.Nano.Runner")]
[assembly: AssemblyVersion("1.0.0.0")]
