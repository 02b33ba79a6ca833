using System.Reflection;

[assembly: AssemblyTitle("WinbondFlash.Named")]
[assembly: AssemblyVersion("1.2.0.0")]
