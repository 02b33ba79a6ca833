namespace Iot.Device.WinbondFlash
{
    /// <summary>What a job does to its die, which is selected and idle. A dry run puts a stand-in here.</summary>
    internal interface IWorker
    {
        void Read(int address, byte[] buffer, int offset, int count);

        /// <summary>
        /// Reads a range through <paramref name="buffer"/>, and throws unless it is as expected, or with null blank.
        /// </summary>
        void Verify(int address, int count, DataSource? expected, byte[] buffer);

        /// <summary>Starts one page program.</summary>
        void StartProgram(int address, int count, DataSource data);

        void StartErase(Work erase, int address);

        /// <summary>Call before verifying. False means that a reset may have torn a page since the last call.</summary>
        bool AreRecentPagesComplete();

        /// <summary>Notes that a write's share of one sector held its data already.</summary>
        void NoteEqual(int count);
    }
}
