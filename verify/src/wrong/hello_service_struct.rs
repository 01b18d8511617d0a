use crate::hello_service_struct::SHIPPED as RIGHT;
use crate::support::*;
use futures_migrate_modern::{hello_service_struct::Hello, server::serve};

wrong_ports! { hello_service_struct:
    "makes a service for each connection" breaks "requests 2" {
        serve: |listener, _, stop| serve(listener, Hello::default, stop).boxed_local()
    }
    "counts in its async block" breaks "counted at the call" {
        call: |hello| {
            let hello = hello.clone();
            async move { (RIGHT.call)(&hello).await }.boxed()
        }
    }
}
