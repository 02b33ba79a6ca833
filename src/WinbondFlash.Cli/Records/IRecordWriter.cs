namespace WinbondFlash.Cli;

/// <summary>Takes a log's records one by one. A log can hold millions, so a writer keeps only a bounded part.</summary>
internal interface IRecordWriter
{
    /// <summary>The array has a value for each field, and is used again for the next record.</summary>
    void Write(long sequence, object?[] values);

    void Finish();
}
