using System.Reflection;

[assembly: AssemblyTitle("WinbondFlash.Simulation")]
[assembly: AssemblyVersion("1.2.0.0")]
