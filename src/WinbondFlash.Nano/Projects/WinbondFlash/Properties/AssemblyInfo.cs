using System.Reflection;

[assembly: AssemblyTitle("WinbondFlash")]
[assembly: AssemblyVersion("1.0.0.0")]
