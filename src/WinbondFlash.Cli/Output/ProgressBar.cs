using Spectre.Console;

namespace WinbondFlash.Cli;

/// <summary>
/// A bar with rate and time left on standard error, if that is a terminal. In a pipe there is only the result.
/// </summary>
internal static class ProgressBar
{
    /// <summary>Takes the number of bytes done so far, and returns false if the user wants to stop.</summary>
    public delegate bool Report(long done);

    /// <summary>For a job that cannot say how far it is.</summary>
    public static T Spin<T>(Terminal terminal, string verb, Func<T> job) => terminal.ErrorScreen is null
        ? job()
        : terminal.ErrorScreen.Status().Spinner(Spinner.Known.Line).Start(Markup.Escape(verb), _ => job());

    public static void Show(Terminal terminal, string verb, long total, Action<Report> job)
    {
        if (terminal.ErrorScreen is null)
        {
            job(_ => !terminal.Interrupt.IsCancellationRequested);
            return;
        }

        terminal.ErrorScreen.Progress()
            .AutoClear(true)
            .Columns(
                new TaskDescriptionColumn(),
                new ProgressBarColumn { Width = 20 },
                new PercentageColumn(),
                new TransferSpeedColumn(),
                new RemainingTimeColumn())
            .Start(context =>
            {
                ProgressTask task = context.AddTask(Markup.Escape(verb), maxValue: total);
                using CancellationTokenRegistration stopping =
                    terminal.Interrupt.Register(() => task.Description = "Stopping");
                context.Refresh();
                job(done =>
                {
                    // Spectre keeps a sample for each update, and a thousand steps are more than a bar can show.
                    if (done == total || done - task.Value >= total / 1000)
                    {
                        task.Value = done;
                    }

                    return !terminal.Interrupt.IsCancellationRequested;
                });
            });
    }
}
