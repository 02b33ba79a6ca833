using System.Reflection;
using System.Runtime.CompilerServices;

[assembly: AssemblyTitle("WinbondFlash.Storage")]
[assembly: AssemblyVersion("1.2.0.0")]
[assembly: InternalsVisibleTo("WinbondFlash.Named")]
