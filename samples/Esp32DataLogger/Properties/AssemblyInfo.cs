using System.Reflection;

[assembly: AssemblyTitle("Esp32DataLogger")]
[assembly: AssemblyVersion("1.0.0.0")]
