namespace Iot.Device.WinbondFlash.Storage
{
    /// <summary>What a store or a log adds to a mount: finding where the entries of its head end.</summary>
    internal interface IHeadContent
    {
        /// <summary>Where the entries end, as a number that every write to the same head changes.</summary>
        long End { get; }

        /// <summary>Finds the end after the ring has been mounted, and writes nothing.</summary>
        void MountReadOnly();

        /// <summary>Finds the end, and makes it the one that every later mount finds.</summary>
        void Mount();

        /// <summary>
        /// Tells, from a short read, whether the place that any other instance would write to first is as this one left
        /// it.
        /// </summary>
        bool IsEndUntouched();
    }
}
