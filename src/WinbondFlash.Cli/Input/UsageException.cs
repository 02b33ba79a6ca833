namespace WinbondFlash.Cli;

/// <summary>The command line is wrong, whatever the chip and the files hold. Gives exit code 2.</summary>
internal sealed class UsageException(string message) : Exception(message);
