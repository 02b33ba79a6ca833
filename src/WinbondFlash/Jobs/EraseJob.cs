namespace Iot.Device.WinbondFlash
{
    /// <summary>Erases whole sectors with the quickest instructions that stay inside them.</summary>
    internal sealed class EraseJob : Job
    {
        /// <summary>The largest erase to consider. A chip erase cannot be suspended, so background jobs stop at blocks.</summary>
        public Work Largest;

        /// <summary>The caller named <see cref="Largest"/>, so it is used even where smaller ones are quicker.</summary>
        public bool IsForced;

        public EraseJob(Session session)
            : base(session)
        {
        }

        public override bool Step(bool stop)
        {
            int address = Done = Position;
            if (address == End || stop)
            {
                return false;
            }

            Work erase = IsForced ? Largest : ErasePlanner.Next(_link.Part, address, End, Largest);
            Position = address + _link.Part.SizeOf(erase);
            StartErase(erase, address);
            return true;
        }
    }
}
